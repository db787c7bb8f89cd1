# A star and four planets under gravity, and their energy before and after: reals in arrays.
X = [0.0, 1.0, 0.0, -3.5, 0.0]
Y = [0.0, 0.0, 2.0, 0.0, -6.0]
Z = [0.0, 0.02, -0.05, 0.1, 0.2]
VX = [0.0, 0.0, -0.7, 0.0, 0.41]
VY = [0.0, 1.0, 0.0, -0.53, 0.0]
VZ = [0.0, 0.01, 0.02, -0.01, 0.0]
MASS = [1.0, 0.0001, 0.0003, 0.0002, 0.0001]

# Newton's method.
def root(square)
  guess = (square + 1.0) * 0.5
  turn = 0
  while turn < 6 do
    guess = (guess + square / guess) * 0.5
    turn = turn + 1
  end
  guess
end

def advance(dt)
  i = 0
  while i < MASS.length do
    j = i + 1
    while j < MASS.length do
      dx = X[i] - X[j]
      dy = Y[i] - Y[j]
      dz = Z[i] - Z[j]
      square = dx * dx + dy * dy + dz * dz
      pull = dt / (square * root(square))
      VX[i] = VX[i] - dx * MASS[j] * pull
      VY[i] = VY[i] - dy * MASS[j] * pull
      VZ[i] = VZ[i] - dz * MASS[j] * pull
      VX[j] = VX[j] + dx * MASS[i] * pull
      VY[j] = VY[j] + dy * MASS[i] * pull
      VZ[j] = VZ[j] + dz * MASS[i] * pull
      j = j + 1
    end
    X[i] = X[i] + dt * VX[i]
    Y[i] = Y[i] + dt * VY[i]
    Z[i] = Z[i] + dt * VZ[i]
    i = i + 1
  end
end

def energy
  sum = 0.0
  i = 0
  while i < MASS.length do
    sum = sum + 0.5 * MASS[i] * (VX[i] * VX[i] + VY[i] * VY[i] + VZ[i] * VZ[i])
    j = i + 1
    while j < MASS.length do
      dx = X[i] - X[j]
      dy = Y[i] - Y[j]
      dz = Z[i] - Z[j]
      sum = sum - MASS[i] * MASS[j] / root(dx * dx + dy * dy + dz * dz)
      j = j + 1
    end
    i = i + 1
  end
  sum
end

steps = geti
puts "#{energy}\n"
while steps > 0 do
  advance(0.001)
  steps = steps - 1
end
puts "#{energy}\n"
