"place.fst2" Merge Enabled 1 0
"again.fst2" Merge Enabled 1 @
"work.fst2" Merge Enabled 1 0
