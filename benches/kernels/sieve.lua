-- Counts primes with the sieve of Eratosthenes, again and again: loops over an array.
-- Lua cannot ask for a table of a given size, so one table serves every round and grows only once.
local prime = {}

local function count_primes(limit)
  for i = 1, limit do prime[i] = true end
  local count = 0
  for i = 2, limit do
    if prime[i] then
      count = count + 1
      for multiple = i + i, limit, i do prime[multiple] = false end
    end
  end
  return count
end

local limit, rounds = io.read("*n", "*n")
local total = 0
for round = 0, rounds - 1 do total = total + count_primes(limit + round) end
print(total)
