# Counts primes with the sieve of Eratosthenes, again and again: loops over an array.
def count_primes(limit)
  prime = Array.new(limit + 1, true)
  count = 0
  i = 2
  while i <= limit do
    if prime[i]
      count = count + 1
      multiple = i + i
      while multiple <= limit do
        prime[multiple] = false
        multiple = multiple + i
      end
    end
    i = i + 1
  end
  count
end

limit = geti
rounds = geti
total = 0
round = 0
while round < rounds do
  total = total + count_primes(limit + round)
  round = round + 1
end
puts "#{total}\n"
