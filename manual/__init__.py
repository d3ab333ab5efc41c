"""Makes the tables and the pictures of the manual."""
