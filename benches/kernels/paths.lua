-- The shortest paths between all pairs of as many towns as the input says, by Floyd and
-- Warshall's method: three nested loops over a matrix. Prints a checksum.
local n = io.read("*n")
local distance = {}
local seed = 42
for i = 1, n do
  distance[i] = {}
  for j = 1, n do
    seed = (seed * 1103 + 12345) % 1000003
    distance[i][j] = 1 + seed % 1000
  end
  distance[i][i] = 0
end
for k = 1, n do
  for i = 1, n do
    for j = 1, n do
      if distance[i][k] + distance[k][j] < distance[i][j] then
        distance[i][j] = distance[i][k] + distance[k][j]
      end
    end
  end
end
local checksum = 0
for i = 1, n do
  for j = 1, n do
    checksum = (checksum * 31 + distance[i][j]) % 1000003
  end
end
print(checksum)
