package sys

const kinfoSize = 816
