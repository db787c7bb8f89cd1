-- The longest common subsequence of pairs of pseudo-random words, by dynamic programming: a table,
-- and a maximum that no branch predictor can guess. Writes the sum of the lengths.
local seed = 42

local function shuffle(word, n)
  for i = 1, n do
    seed = (seed * 1103 + 12345) % 1000003
    word[i] = seed % 4
  end
end

local function longest(a, b, lengths, n)
  for i = 2, n + 1 do
    for j = 2, n + 1 do
      if a[i - 1] == b[j - 1] then
        lengths[i][j] = lengths[i - 1][j - 1] + 1
      elseif lengths[i - 1][j] > lengths[i][j - 1] then
        lengths[i][j] = lengths[i - 1][j]
      else
        lengths[i][j] = lengths[i][j - 1]
      end
    end
  end
  return lengths[n + 1][n + 1]
end

local n, pair_count = io.read("*n", "*n")
local a, b, lengths = {}, {}, {}
for i = 1, n + 1 do
  lengths[i] = {}
  for j = 1, n + 1 do lengths[i][j] = 0 end
end
local total = 0
for _ = 1, pair_count do
  shuffle(a, n)
  shuffle(b, n)
  total = total + longest(a, b, lengths, n)
end
print(total)
