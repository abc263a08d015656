"""From findings to an answer: the verdict, what the tests could see, and what to do next."""
