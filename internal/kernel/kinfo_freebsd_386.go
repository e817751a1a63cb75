package kernel

const kinfoSize = 768

type long = int32
