package kernel

const kinfoSize = 816

type long = int32
