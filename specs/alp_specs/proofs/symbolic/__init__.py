"""A symbolic executor: it runs ordinary Python on unknown integers and follows every branch."""
