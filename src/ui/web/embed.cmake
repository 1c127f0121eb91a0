# cmake -DROOT=... -DFILES=a|b -DOUTPUT=... -P embed.cmake writes a row of {path, bytes} for each file below ROOT.
string(REPLACE "|" ";" files "${FILES}")
set(rows "")
foreach(path ${files})
  file(READ ${ROOT}/${path} hex HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${hex}")
  string(APPEND rows "{\"${path}\", \"${bytes}\"sv},\n")
endforeach()
file(WRITE ${OUTPUT} "${rows}")
