# Every mix of Integers and Floats among the parameters is reached in the end.
def turn(p0, p1, p2, p3, p4, p5, p6, p7, p8, p9, p10, p11, p12, p13)
  turn(p1, p2, p3, p4, p5, p6, p7, p8, p9, p10, p11, p12, p13, 1)
  turn(p1, p2, p3, p4, p5, p6, p7, p8, p9, p10, p11, p12, p13, 1.0)
end
turn(1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1)
