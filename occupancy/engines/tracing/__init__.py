"""Who infected whom, worked out afterwards from a trace."""
