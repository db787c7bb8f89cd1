-- Counts the points of a square grid that stay in the Mandelbrot set: arithmetic on reals.
local function inside(cr, ci)
  local zr, zi = 0.0, 0.0
  for _ = 1, 200 do
    if zr * zr + zi * zi > 4.0 then return false end
    zr, zi = zr * zr - zi * zi + cr, 2.0 * zr * zi + ci
  end
  return true
end

local side = io.read("*n")
local points = 0
for row = 0, side - 1 do
  for column = 0, side - 1 do
    if inside(2.0 * column / side - 1.5, 2.0 * row / side - 1.0) then points = points + 1 end
  end
end
print(points)
