-- Flips the top of every permutation of n pancakes until the smallest is on top. Writes a
-- checksum, and the most flips that any permutation needs.
local function flips(order, stack, n)
  for i = 1, n do
    stack[i] = order[i]
  end
  local count = 0
  while stack[1] ~= 1 do
    local low, high = 1, stack[1]
    while low < high do
      stack[low], stack[high] = stack[high], stack[low]
      low = low + 1
      high = high - 1
    end
    count = count + 1
  end
  return count
end

local n = io.read("*n")
local order, stack, turns = {}, {}, {}
for i = 1, n do
  order[i], stack[i], turns[i] = i, 0, 0
end
local checksum, most, sign, level = 0, 0, 1, 0
while level < n do
  local count = flips(order, stack, n)
  checksum = checksum + sign * count
  sign = -sign
  if count > most then
    most = count
  end

  local found = false
  level = 1
  while not found and level < n do
    local first = order[1]
    for i = 1, level do
      order[i] = order[i + 1]
    end
    order[level + 1] = first
    turns[level] = turns[level] + 1
    if turns[level] <= level then
      found = true
    else
      turns[level] = 0
      level = level + 1
    end
  end
end
print(checksum)
print(most)
