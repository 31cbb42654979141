"""The standard streams: messages, progress and the pager."""
