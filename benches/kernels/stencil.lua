-- Heat spreads from one edge of a plate: a stencil on matrices of reals that are passed by
-- reference. Prints how many points are warm after as many rounds as the input says.
-- Lua has no 32-bit reals, so these have 64 bits.
local function diffuse(before, after)
  for i = 2, 255 do
    for j = 2, 255 do
      after[i][j] = 0.25 * (before[i - 1][j] + before[i + 1][j] + before[i][j - 1] + before[i][j + 1])
    end
  end
end

local rounds = io.read("*n")
local a, b = {}, {}
for i = 1, 256 do
  a[i], b[i] = {}, {}
  for j = 1, 256 do
    a[i][j] = i == 1 and 100.0 or 10.0
    b[i][j] = a[i][j]
  end
end
for _ = 1, rounds do
  diffuse(a, b)
  diffuse(b, a)
end
local warm = 0
for i = 1, 256 do
  for j = 1, 256 do
    if a[i][j] > 30.0 then warm = warm + 1 end
  end
end
print(warm)
