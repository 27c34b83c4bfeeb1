# Loads the file $HEIGHTMAP, and writes its size and heights to $HEIGHTS.
extends SceneTree


func _init() -> void:
	var image := Image.new()
	if image.load(OS.get_environment("HEIGHTMAP")) == OK:
		image.convert(Image.FORMAT_RF)
		var file := File.new()
		if file.open(OS.get_environment("HEIGHTS"), File.WRITE) == OK:
			file.store_32(image.get_width())
			file.store_32(image.get_height())
			file.store_buffer(image.get_data())
			file.close()
	quit()
