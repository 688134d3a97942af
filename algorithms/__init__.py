"""The toolbox entries, a folder to a group, and what they share. See docs/architecture.md."""
