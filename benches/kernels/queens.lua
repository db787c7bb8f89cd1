-- Counts the ways to place n queens on an n by n board, by backtracking without recursion.
local n = 13
local queen, column, rising, falling = {}, {}, {}, {}
for i = 1, 2 * n do
  queen[i], column[i], rising[i], falling[i] = 0, false, false, false
end

local solutions, row, c = 0, 1, 1
while row >= 1 do
  while c <= n and (column[c] or rising[row + c] or falling[row - c + n]) do
    c = c + 1
  end
  if c > n then
    row = row - 1
    if row >= 1 then
      c = queen[row]
      column[c], rising[row + c], falling[row - c + n] = false, false, false
      c = c + 1
    end
  elseif row == n then
    solutions = solutions + 1
    c = c + 1
  else
    queen[row] = c
    column[c], rising[row + c], falling[row - c + n] = true, true, true
    row = row + 1
    c = 1
  end
end
print("size = " .. n)
print("solutions = " .. solutions)
