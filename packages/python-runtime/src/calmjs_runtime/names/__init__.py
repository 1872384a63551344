"""The URL names and translations that scripts use, as the data that a tag sends with them."""
