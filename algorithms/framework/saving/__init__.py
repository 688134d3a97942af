"""Where outputs go: guarded before the work, drafted aside, and put in place only when whole."""
