"""`occupancy edit`: a page on this computer that edits a scenario and its layout, and runs them."""
