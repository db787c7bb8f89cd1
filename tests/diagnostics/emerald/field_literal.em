class Person
  @name = "Ada"
end
