// A page opened from disk may not start a worker from a file, but may from text that it holds.
if (location.protocol === "file:") {
  const source = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));
  window.Worker = class extends Worker {
    constructor() {
      super(source);
    }
  };
}
