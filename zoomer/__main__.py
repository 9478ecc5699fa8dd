from zoomer.cli import main

main()
