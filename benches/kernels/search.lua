-- Fills a binary search tree with pseudo-random keys and looks others up in it, both by recursion.
-- Writes how many were found, and the tree's height.
local function insert(node, key)
  if not node then
    return { key = key, left = false, right = false }
  end
  if key < node.key then
    node.left = insert(node.left, key)
  elseif key > node.key then
    node.right = insert(node.right, key)
  end
  return node
end

local function contains(node, key)
  if not node then return false end
  if key < node.key then return contains(node.left, key) end
  if key > node.key then return contains(node.right, key) end
  return true
end

local function height(node)
  if not node then return 0 end
  return 1 + math.max(height(node.left), height(node.right))
end

local root = false
local seed, found = 42, 0
for _ = 1, io.read("*n") do
  seed = (seed * 1103 + 12345) % 1000003
  root = insert(root, seed % 10000 * 2)
  seed = (seed * 1103 + 12345) % 1000003
  if contains(root, seed % 20000) then found = found + 1 end
end
print(found)
print(height(root))
