-- Multiplies two square matrices of the size given and prints a checksum.
local function multiply(x, y, n)
  local product = {}
  for i = 1, n do
    local row = {}
    for j = 1, n do
      local sum = 0
      for k = 1, n do
        sum = sum + x[i][k] * y[k][j]
      end
      row[j] = sum
    end
    product[i] = row
  end
  return product
end

local n = io.read("*n")
local a, b = {}, {}
for i = 0, n - 1 do
  a[i + 1], b[i + 1] = {}, {}
  for j = 0, n - 1 do
    a[i + 1][j + 1] = (i * j + 3 * i + 1) % 97
    b[i + 1][j + 1] = (i + 7 * j + 2) % 89
  end
end
local c = multiply(a, b, n)
local checksum = 0
for i = 1, n do
  for j = 1, n do
    checksum = (checksum * 31 + c[i][j]) % 1000003
  end
end
print(checksum)
