"""Between ordinary prose and the tokens that models hold."""
