"""The method of cycles in an exported solver. methods/cycles/ explains its steps and its terms."""
