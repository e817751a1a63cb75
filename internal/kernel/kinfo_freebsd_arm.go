package kernel

const kinfoSize = 816
