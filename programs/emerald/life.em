# Conway's Game of Life on a small board whose edges wrap around. A glider crosses it.
WIDTH = 12
HEIGHT = 7

# Emerald has no remainder operator, but division truncates.
def wrap(n, size)
  n + size - (n + size) / size * size
end

# Arrays have one dimension, so the rows lie one after another.
def cell(row, column)
  wrap(row, HEIGHT) * WIDTH + wrap(column, WIDTH)
end

def neighbours(board, row, column)
  count = 0
  [-1, 0, 1].each do |down|
    [-1, 0, 1].each do |across|
      if (down != 0 or across != 0) and board[cell(row + down, column + across)]
        count = count + 1
      end
    end
  end
  count
end

def successor(board)
  following = Array.new(board.length, false)
  i = 0
  while i < board.length do
    around = neighbours(board, i / WIDTH, wrap(i, WIDTH))
    following[i] = around == 3 or (around == 2 and board[i])
    i = i + 1
  end
  following
end

def show(board)
  column = 0
  board.each do |alive|
    if alive then puts 'O' else puts '.' end
    column = wrap(column + 1, WIDTH)
    if column == 0 then puts "\n" end
  end
end

board = Array.new(WIDTH * HEIGHT, false)
[cell(0, 1), cell(1, 2), cell(2, 0), cell(2, 1), cell(2, 2)].each { |i| board[i] = true }

generation = 0
while generation <= 12 do
  if wrap(generation, 4) == 0
    puts "Generation #{generation}\n"
    show(board)
  end
  board = successor(board)
  generation = generation + 1
end
