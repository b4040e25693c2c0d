"""One module a dialect. Each `recognises` its own text, and can `read` it into a `Parsed`."""
