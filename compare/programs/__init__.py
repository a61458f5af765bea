"""Other programs: their decks, their results and adapters for them. Nothing here compares."""
