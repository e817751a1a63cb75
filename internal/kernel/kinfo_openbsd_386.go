package kernel

// kinfoPadding is 0, as only i386 aligns 64-bit fields to 4 bytes.
const kinfoPadding = 0
