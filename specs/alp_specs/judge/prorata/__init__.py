"""POSIT 2019's pro-rata allocation, judged without drawing lots. See docs/allocation.md."""
