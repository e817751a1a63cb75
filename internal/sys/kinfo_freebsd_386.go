package sys

const kinfoSize = 768
