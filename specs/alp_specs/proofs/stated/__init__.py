"""The guidelines as formulas. Nothing here calls the code under proof."""
