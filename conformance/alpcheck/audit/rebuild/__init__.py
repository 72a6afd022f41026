"""From one book's logged events back to steps: each input with the outputs that it caused."""
