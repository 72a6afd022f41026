"""The opening check, which a gateway goes through before any rule is judged."""
