// comentario
puts 1
