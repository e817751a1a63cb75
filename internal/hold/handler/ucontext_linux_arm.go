package handler

// maskOffset is where a ucontext keeps the mask that a handler returns to.
const maskOffset = 104
