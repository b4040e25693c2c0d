"""Each dialect has a main module, which `recognises` its own text and can `read` it into a `Parsed`."""
