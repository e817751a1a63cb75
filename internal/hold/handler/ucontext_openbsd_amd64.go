package handler

// maskOffset is where a sigcontext keeps the mask that a handler returns to.
const maskOffset = 220
