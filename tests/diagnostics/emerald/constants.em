Limit = 1
Limit = 2
def reset
  Start = 0
end
