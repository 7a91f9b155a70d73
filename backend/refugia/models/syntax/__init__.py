"""From text to trees: characters, tokens, statements, phrases, and then the grammar."""
