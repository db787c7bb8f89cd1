-- Writes as many pseudo-random integers as the input says, one to a line: output.
local seed = 42
for _ = 1, io.read("*n") do
  seed = (seed * 1103 + 12345) % 1000003
  io.write(seed, "\n")
end
