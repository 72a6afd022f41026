// A small matching engine for JPM-X's `core` feature: a starting point for your own adapter.
// The messages are in docs/protocol.md, and `alpcheck rules --venue jpmx` lists the rules.
//
//     alpcheck certify --venue jpmx --exec 'node examples/jpmx-engine/engine.js'

"use strict";

const readline = require("node:readline");

// Where the guideline is open, the reading that this engine takes.
const CHOICES = {
  "JPMX-a-cooling-off": "trade",
  "JPMX-a-remainder": "fill",
  "JPMX-a-trade-price": "midpoint",
  "JPMX-d-amend-time": "decrease_keeps",
  "JPMX-d-first-mover": "buy",
  "JPMX-d-self-match": "allow",
  "JPMX-d-through-touch": "equal",
  "JPMX-KIT-mixed": "round_part",
};

// Prices are BigInt counts of 0.0001 HKD, so no price ever passes through a float.

function parsePrice(text) {
  if (text == null) return null;
  const [whole, fraction = ""] = text.split(".");
  return BigInt(whole + fraction.padEnd(4, "0"));
}

function formatPrice(price) {
  const digits = price.toString().padStart(5, "0");
  return `${digits.slice(0, -4)}.${digits.slice(-4).replace(/0{1,2}$/, "")}`;
}

const lower = (a, b) => (a < b ? a : b);
const higher = (a, b) => (a > b ? a : b);

// Times are whole minutes since midnight in Hong Kong, which is all that the hours need.

const at = (hour, minute) => hour * 60 + minute;
const MORNING = [at(9, 30), at(12, 0)];
const AFTERNOON = [at(13, 0), at(16, 0)];
const SESSIONS = { full: [MORNING, AFTERNOON], half: [MORNING], closed: [] };

function parseTime(text) {
  const hasOffset = /(Z|[+-]\d\d:?\d\d)$/i.test(text);
  const time = new Date(hasOffset ? text : `${text}+08:00`);
  return at((time.getUTCHours() + 8) % 24, time.getUTCMinutes());
}

// The rules of one cross.

// A quote has at most three decimals, so this division is exact.
const midpoint = (stock) => (stock.bid + stock.ask) / 2n;

/** The worst price that an order accepts now: its limit, held to its peg and the far touch. */
function worstPrice(order, stock) {
  const [near, far, tighter] =
    order.side === "buy" ? [stock.bid, stock.ask, lower] : [stock.ask, stock.bid, higher];
  const pegged = { near, mid: midpoint(stock), far }[order.peg ?? "far"];
  return order.limit === null ? pegged : tighter(pegged, order.limit);
}

/** One side of a stock's book, by price and then time. */
function queue(stock, side) {
  const sign = side === "buy" ? -1 : 1;
  const byPrice = (a, b) => sign * Number(worstPrice(a, stock) - worstPrice(b, stock));
  return [...stock.orders]
    .filter((order) => order.side === side)
    .sort((a, b) => byPrice(a, b) || a.stamp - b.stamp);
}

const wholeLots = (order, stock) => order.open - (order.open % stock.lot);

/** An order's minimum. Once less than that is left, the rest may fill in one trade. */
const smallestFill = (order, stock) =>
  order.open < order.minimum ? wholeLots(order, stock) : order.minimum;

const avoids = (order, contra) => (order.client.avoid_tiers ?? []).includes(contra.client.tier);

/** The trade that two orders can make, at the permitted price nearest the midpoint; or null. */
function terms(buy, sell, stock) {
  const [floor, ceiling] = [worstPrice(sell, stock), worstPrice(buy, stock)];
  if (floor > ceiling || avoids(buy, sell) || avoids(sell, buy)) return null;
  const qty = Math.min(wholeLots(buy, stock), wholeLots(sell, stock));
  if (qty < Math.max(stock.lot, smallestFill(buy, stock), smallestFill(sell, stock))) return null;
  return { buy, sell, qty, price: lower(higher(midpoint(stock), floor), ceiling) };
}

/** The best buy that can trade, with the best sell that it can meet. */
function nextTrade(stock) {
  const sells = queue(stock, "sell");
  for (const buy of queue(stock, "buy")) {
    for (const sell of sells) {
      const trade = terms(buy, sell, stock);
      if (trade) return trade;
    }
  }
  return null;
}

/** The pool from one `reset` to the next. */
class Pool {
  constructor({ day, instruments = [], clients = [] }) {
    const empty = () => ({ bid: null, ask: null, state: "trading", orders: new Set() });
    this.stocks = new Map(instruments.map((stock) => [stock.symbol, { ...stock, ...empty() }]));
    this.clients = new Map(clients.map((client) => [client.id, client]));
    this.sessions = SESSIONS[day ?? "full"];
    this.live = new Map();
    this.usedIds = new Set();
    this.stamps = 0;
    this.inSession = false;
    this.dayIsOver = false;
    this.outputs = [];
  }

  /** The outputs for one input: first what has fallen due, then the input's own. */
  handle(message) {
    this.outputs = [];
    this.advance(parseTime(message.time));
    if (message.type === "quote") this.onQuote(message);
    else if (message.type === "status") this.onStatus(message);
    else if (message.type === "new") this.onNew(message);
    else if (message.type === "amend") this.onAmend(message);
    else if (message.type === "cancel") this.onCancel(message);
    return this.outputs;
  }

  advance(now) {
    const wasInSession = this.inSession;
    this.inSession = this.sessions.some(([start, end]) => start <= now && now < end);
    this.dayIsOver = this.sessions.every(([, end]) => end <= now);
    if (this.dayIsOver) this.live.forEach((order) => this.cancel(order));
    else if (!wasInSession) this.stocks.forEach((stock) => this.cross(stock));
  }

  onQuote({ symbol, bid, ask }) {
    const stock = this.stocks.get(symbol);
    if (stock) this.cross(Object.assign(stock, { bid: parsePrice(bid), ask: parsePrice(ask) }));
  }

  onStatus({ symbol, state }) {
    const stock = this.stocks.get(symbol);
    if (stock) this.cross(Object.assign(stock, { state }));
  }

  /** Why a new order is refused, or null. */
  refusal({ id, client: clientId, symbol, side, tif, capacity }) {
    const client = this.clients.get(clientId);
    if (this.usedIds.has(id)) return "the id has been used";
    if (!client || !this.stocks.has(symbol)) return "unknown client or symbol";
    if (client.qualified === false || client.opted_out) return "the client may not use the pool";
    if (side === "short_sell") return "no short sales";
    if (capacity === "principal") return "no principal orders";
    if (tif === "fok") return "day and immediate-or-cancel orders only";
    return this.dayIsOver ? "the day's trading is over" : null;
  }

  onNew(message) {
    const { id, side, qty, peg } = message;
    const reason = this.refusal(message);
    this.usedIds.add(id);
    if (reason) return this.send({ type: "rejected", id, reason });
    const stock = this.stocks.get(message.symbol);
    const order = {
      id, side, peg, stock,
      client: this.clients.get(message.client),
      limit: parsePrice(message.limit),
      minimum: message.min_qty ?? 0,
      open: qty,
      filled: 0,
      stamp: ++this.stamps,
    };
    this.live.set(id, order);
    stock.orders.add(order);
    this.send({ type: "accepted", id });
    this.cross(stock);
    if (message.tif === "ioc" && order.open > 0) this.cancel(order);
  }

  onAmend({ id, qty, limit }) {
    const order = this.live.get(id);
    if (!order || (qty != null && qty <= order.filled)) return this.send({ type: "refused", id });
    const newOpen = qty == null ? order.open : qty - order.filled;
    const newLimit = parsePrice(limit) ?? order.limit;
    if (newLimit !== order.limit || newOpen > order.open) order.stamp = ++this.stamps;
    Object.assign(order, { open: newOpen, limit: newLimit });
    this.send({ type: "amended", id });
    this.cross(order.stock);
  }

  onCancel({ id }) {
    if (this.live.has(id)) this.cancel(this.live.get(id));
    else this.send({ type: "refused", id });
  }

  /** Make every trade that the stock's book allows. A locked or crossed quote allows none. */
  cross(stock) {
    const usableQuote = stock.bid !== null && stock.ask !== null && stock.bid < stock.ask;
    if (!this.inSession || stock.state === "halted" || !usableQuote) return;
    for (let trade = nextTrade(stock); trade; trade = nextTrade(stock)) {
      const { buy, sell, qty } = trade;
      const price = formatPrice(trade.price);
      this.send({ type: "trade", symbol: stock.symbol, buy: buy.id, sell: sell.id, qty, price });
      this.fill(buy, qty);
      this.fill(sell, qty);
    }
  }

  fill(order, qty) {
    order.filled += qty;
    order.open -= qty;
    if (order.open === 0) this.remove(order);
  }

  cancel(order) {
    this.send({ type: "cancelled", id: order.id, qty: order.open });
    this.remove(order);
  }

  remove(order) {
    this.live.delete(order.id);
    order.stock.orders.delete(order);
  }

  send(output) {
    this.outputs.push(output);
  }
}

// One reply line for each line read. Stdout carries nothing else: log to stderr.

let pool = null;

function reply(message) {
  if (message.type === "hello") {
    const about = { name: "jpmx-example", version: "1.0", features: ["core"], choices: CHOICES };
    return { type: "hello", protocol: 1, ...about };
  }
  if (message.type === "reset") pool = new Pool(message);
  return { outputs: pool.handle(message) };
}

readline.createInterface({ input: process.stdin }).on("line", (line) => {
  process.stdout.write(`${JSON.stringify(reply(JSON.parse(line)))}\n`);
});
