from cascade._cli import main

main()
