package kernel

const kinfoSize = 768
