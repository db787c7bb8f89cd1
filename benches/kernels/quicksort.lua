-- Sorts as many pseudo-random numbers as the input says and prints a checksum.
local function sort(v, low, high)
  local pivot = v[math.floor((low + high) / 2)]
  local i, j = low, high
  while i <= j do
    while v[i] < pivot do i = i + 1 end
    while v[j] > pivot do j = j - 1 end
    if i <= j then
      v[i], v[j] = v[j], v[i]
      i = i + 1
      j = j - 1
    end
  end
  if low < j then sort(v, low, j) end
  if i < high then sort(v, i, high) end
end

local n = io.read("*n")
local data = {}
local seed = 42
for i = 1, n do
  seed = (seed * 421 + 54773) % 4194304
  data[i] = seed
end
sort(data, 1, n)
local checksum = 0
for i = 1, n do
  checksum = (checksum * 31 + data[i]) % 1000003
end
print(checksum)
