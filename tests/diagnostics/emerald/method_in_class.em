class Point
  @x = 0
  def show
  end
end
