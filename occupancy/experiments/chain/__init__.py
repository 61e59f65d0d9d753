"""`chain`: a scenario as an open chain, and the other way round."""
