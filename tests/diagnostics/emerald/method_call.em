class Punto
  @x = 0
end
p = Punto.new
p.mueve(3)
