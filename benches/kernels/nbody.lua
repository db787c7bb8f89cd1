-- A star and four planets under gravity, and their energy before and after: reals in arrays.
-- Lua has no 32-bit reals, so it is spared the rounding that Emerald does at each store.
local x = {0.0, 1.0, 0.0, -3.5, 0.0}
local y = {0.0, 0.0, 2.0, 0.0, -6.0}
local z = {0.0, 0.02, -0.05, 0.1, 0.2}
local vx = {0.0, 0.0, -0.7, 0.0, 0.41}
local vy = {0.0, 1.0, 0.0, -0.53, 0.0}
local vz = {0.0, 0.01, 0.02, -0.01, 0.0}
local mass = {1.0, 0.0001, 0.0003, 0.0002, 0.0001}

-- Newton's method.
local function root(square)
  local guess = (square + 1.0) * 0.5
  for _ = 1, 6 do guess = (guess + square / guess) * 0.5 end
  return guess
end

local function advance(dt)
  for i = 1, #mass do
    for j = i + 1, #mass do
      local dx, dy, dz = x[i] - x[j], y[i] - y[j], z[i] - z[j]
      local square = dx * dx + dy * dy + dz * dz
      local pull = dt / (square * root(square))
      vx[i] = vx[i] - dx * mass[j] * pull
      vy[i] = vy[i] - dy * mass[j] * pull
      vz[i] = vz[i] - dz * mass[j] * pull
      vx[j] = vx[j] + dx * mass[i] * pull
      vy[j] = vy[j] + dy * mass[i] * pull
      vz[j] = vz[j] + dz * mass[i] * pull
    end
    x[i] = x[i] + dt * vx[i]
    y[i] = y[i] + dt * vy[i]
    z[i] = z[i] + dt * vz[i]
  end
end

local function energy()
  local sum = 0.0
  for i = 1, #mass do
    sum = sum + 0.5 * mass[i] * (vx[i] * vx[i] + vy[i] * vy[i] + vz[i] * vz[i])
    for j = i + 1, #mass do
      local dx, dy, dz = x[i] - x[j], y[i] - y[j], z[i] - z[j]
      sum = sum - mass[i] * mass[j] / root(dx * dx + dy * dy + dz * dz)
    end
  end
  return sum
end

local steps = io.read("*n")
print(string.format("%f", energy()))
for _ = 1, steps do advance(0.001) end
print(string.format("%f", energy()))
