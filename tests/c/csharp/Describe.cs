// Prints the binding's functions, structs and constants as the runtime sees them, for csharp_test.py to hold to C's.
using System;
using System.Linq;
using System.Reflection;
using System.Runtime.InteropServices;
using Terrazzo;

static class Describe
{
    static Type Underlying(Type type) => type.IsEnum ? Enum.GetUnderlyingType(type) : type;

    // How a value is passed: as a pointer, or as the number that it is.
    static string Passing(Type type) =>
        type == typeof(IntPtr) || !type.IsValueType ? "pointer" : Underlying(type).Name;

    static void Main()
    {
        const BindingFlags anyStatic = BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic;
        foreach (Type type in typeof(TerrazzoWorld).Assembly.GetTypes())
        {
            foreach (MethodInfo method in type.GetMethods(anyStatic))
            {
                if ((method.Attributes & MethodAttributes.PinvokeImpl) == 0) continue;
                var passed = method.GetParameters().Select(each => each.ParameterType).Prepend(method.ReturnType);
                Console.WriteLine($"function {method.Name} {string.Join(" ", passed.Select(Passing))}");
            }
            foreach (FieldInfo field in type.GetFields().Where(each => each.IsLiteral))
            {
                bool isPrefix = type.IsEnum && type != typeof(TerrazzoStatus);
                long value = Convert.ToInt64(field.GetRawConstantValue());
                Console.WriteLine($"constant {(isPrefix ? type.Name : "Terrazzo")}{field.Name} {value}");
            }
            if (!type.IsValueType || type.IsEnum) continue;
            Console.WriteLine($"struct {type.Name} {Marshal.SizeOf(type)}");
            foreach (FieldInfo field in type.GetFields())
            {
                int size = field.GetCustomAttribute<MarshalAsAttribute>()?.SizeConst
                    ?? Marshal.SizeOf(Underlying(field.FieldType));
                Console.WriteLine($"field {type.Name}.{field.Name} {Marshal.OffsetOf(type, field.Name)} {size}");
            }
        }
    }
}
