from makespan_cli.main import main

main()
