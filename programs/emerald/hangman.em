# Hangman: find the word one letter at a time, with six wrong guesses to spare.
class Game
  @lives = 6
  @hidden = 0
end

# Uncovers every `letter` of the word, and gives how many there were.
def uncover(word, shown, letter)
  found = 0
  i = 0
  while i < word.length do
    if word[i] == letter and shown[i] == '_'
      shown[i] = letter
      found = found + 1
    end
    i = i + 1
  end
  found
end

word = "assembler"
shown = Array.new(word.length, '_')
game = Game.new
game.hidden = word.length

while game.lives > 0 and game.hidden > 0 do
  puts "#{shown}  lives: #{game.lives}  letter? "
  letter = getc
  found = uncover(word, shown, letter)
  if found == 0
    game.lives = game.lives - 1
    puts "no new #{letter}\n"
  else
    game.hidden = game.hidden - found
    puts "#{found} of #{letter}\n"
  end
end

if game.hidden == 0
  puts "You win: #{word}\n"
else
  puts "You lose. It was #{word}\n"
end
